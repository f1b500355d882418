"""One folder a page, with all that is special to it. Only `registry` names them."""
