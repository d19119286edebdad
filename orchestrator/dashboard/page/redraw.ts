let draw = (): void => undefined;
let asked = false;

export function onRedraw(drawPage: () => void): void {
  draw = drawPage;
}

/** Any number of calls make one drawing, in the next frame. A hidden tab draws nothing. */
export function redraw(): void {
  if (asked) return;
  asked = true;
  requestAnimationFrame(() => {
    asked = false;
    draw();
  });
}

/** Returns a function that runs `work` at most once in `milliseconds`, and never drops the last call. */
export function paced(milliseconds: number, work: () => void): () => void {
  let due = 0;
  let waiting = false;
  return () => {
    const wait = due - performance.now();
    if (wait <= 0) {
      due = performance.now() + milliseconds;
      return work();
    }
    if (waiting) return;
    waiting = true;
    // Through a redraw, since the view may be gone by then.
    setTimeout(() => {
      waiting = false;
      redraw();
    }, wait + 1);
  };
}
