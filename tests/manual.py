"""Compares the numbers that a text quotes with values. As a program, it does so for a page's Python examples."""

import ast
import io
import re
import sys
import tokenize
from decimal import Decimal
from pathlib import Path

import numpy as np

_WORDS = {"three": 3, "four": 4, "seven": 7, "eight": 8}
NUMBER = rf"(?<![\w.])(?:-?\d+(?:,\d{{3}})*(?:\.\d+)?(?:e-?\d+)?|(?i:{'|'.join(_WORDS)})\b)(?: million| MB)?"


def numbers_in(text):
    """Each keeps its last digit's place. The number of a theorem, a figure or an equation is no quantity."""
    found = []
    for match in re.finditer(NUMBER, re.sub(r"(Theorem|Fig\.|Eq\.) \(?\d+", "", text)):
        digits, _, size = match[0].replace(",", "").partition(" ")
        found.append(Decimal(_WORDS.get(digits.lower(), digits)).scaleb(6 if size else 0))
    return found


def agrees(text, values):
    """Whether the numbers in `text` are the first of the `values`, to the digits shown."""
    quoted = numbers_in(text)
    return len(quoted) <= len(values) and all(
        abs(float(number) - value) <= 0.5 * 10.0 ** number.as_tuple().exponent
        for number, value in zip(quoted, values, strict=False)
    )


def misquoted_in(script):
    """Runs it. A trailing comment's numbers are those that its line gives or prints, or after "shape" its shape."""
    tokens = tokenize.generate_tokens(io.StringIO(script).readline)
    comments = {each.start[0]: each.string for each in tokens if each.type == tokenize.COMMENT}
    tree, wrong = ast.parse(script), []

    def compare(line, *results):
        is_shape = comments[line].startswith("# shape")
        parts = [np.shape(each) if is_shape else np.ravel(each) for each in results]
        values = [float(value) for part in parts for value in part if not isinstance(value, str)]
        if not agrees(comments[line], values):
            wrong.append(f"{script.splitlines()[line - 1]} gives {values[:6]}")

    for node in [node for node in ast.walk(tree) if isinstance(node, ast.Expr | ast.Assign)]:
        if numbers_in(comments.get(node.end_lineno, "")):
            if isinstance(node, ast.Assign):
                wrong.append(f"{ast.unparse(node)} shows no value to compare with its comment")
                continue
            is_print = isinstance(node.value, ast.Call) and ast.unparse(node.value.func) == "print"
            results = node.value.args if is_print else getattr(node.value, "elts", [node.value])
            node.value = ast.Call(
                ast.Name("_compare", ast.Load()), [ast.Constant(node.end_lineno), *results], []
            )
    exec(
        compile(ast.fix_missing_locations(tree), "example", "exec"),
        {"_compare": compare, "__name__": "example"},
    )
    return wrong


if __name__ == "__main__":
    blocks = re.findall(r"```python\n(.*?)```", Path(sys.argv[1]).read_text(encoding="utf-8"), re.DOTALL)
    sys.exit("\n".join(misquoted_in("\n".join(blocks))) or 0)
