/** How many pieces may be under way while the source is read on. One keeps a thread busy; more even them out. */
const WINDOW = { least: 1, most: 64 };
/** The window shrinks when a piece takes longer than this to come back, since Ctrl-C has to wait for all of them. */
const PATIENCE_MILLISECONDS = 500;
/** Beyond the least window, the pieces under way hold no more cells than this. */
const MOST_CELLS = 1 << 18;

/**
 * What a lane has still to do for rows that other threads are working on. Steps run in the order they were added, so
 * all that comes out is as if each had been done at once. After a step fails none is run, and every wait fails.
 */
export class Backlog {
  private last: Promise<void> = Promise.resolve();
  private steps = 0;
  private readonly pieces: Promise<void>[] = [];
  private cells = 0;
  private window = WINDOW.least;
  private hasFailed = false;

  get isEmpty(): boolean {
    return this.steps === 0;
  }

  get isFull(): boolean {
    return this.pieces.length > (this.cells > MOST_CELLS ? WINDOW.least : this.window);
  }

  add(step: () => void | Promise<void>): void {
    this.steps++;
    this.last = this.last.then(step).then(() => void this.steps--);
    this.last.catch(() => (this.hasFailed = true));
  }

  /** Adds the step that takes in the results of a piece of so many cells. */
  addPiece(cells: number, step: () => Promise<void>): void {
    const began = performance.now();
    this.add(async () => {
      await step();
      void this.pieces.shift();
      this.cells -= cells;
      const window = performance.now() - began > PATIENCE_MILLISECONDS ? this.window >> 1 : this.window + 1;
      this.window = Math.min(WINDOW.most, Math.max(WINDOW.least, window));
    });
    this.pieces.push(this.last);
    this.cells += cells;
  }

  /** Resolves when the source may be read on. */
  async room(): Promise<void> {
    while (this.isFull) await this.pieces[0];
    // A quiet stream goes on flushing, and behind a sink that is stuck those steps would pile up.
    if (this.hasFailed || (this.pieces.length === 0 && !this.isEmpty)) await this.last;
  }

  /** Resolves when all steps so far are done. */
  drain(): Promise<void> {
    return this.last;
  }
}
