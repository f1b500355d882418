// Drawing what is out of sight waits until the user leaves the controls alone, so that it never delays a move.

const CALM_MS = 900;
let lastMove = -Infinity;

export function noteMove() {
  lastMove = performance.now();
}

export const isCalm = () => performance.now() - lastMove > CALM_MS;
