import type { Output } from '../../../connectors/sinks/output.js';
import type { Host } from '../host.js';
import { plural } from '../../records/format.js';
import { isInteractive } from './style.js';

/** Also the delay before the first drawing, so a short run shows none. */
const REDRAW_MILLISECONDS = 250;
const BAR_WIDTH = 20;
const ERASE_LINE = '\r\u001b[K';

export interface Progress {
  readonly label: string;
  readonly rows?: number;
  readonly changes?: number;
  /** How much of the input is done, if its size is known. */
  readonly share: number | undefined;
}

/** One line of progress on standard error, if that is a terminal, which makes way for all other output. */
export class StatusLine {
  private timer: NodeJS.Timeout | undefined;
  private isShown = false;
  private drawnAt = performance.now();

  constructor(private readonly host: Host) {}

  start(progress: () => Progress): void {
    if (!isInteractive(this.host.stderr, this.host.env)) return;
    this.timer = setInterval(() => this.draw(progress()), REDRAW_MILLISECONDS).unref();
  }

  /** For work that never yields to the timer, and reports as it goes. */
  show(progress: Progress): void {
    if (performance.now() - this.drawnAt >= REDRAW_MILLISECONDS) this.draw(progress);
  }

  stop(): void {
    clearInterval(this.timer);
    this.erase();
  }

  writeAbove(text: string): void {
    this.erase();
    this.host.stderr.write(text);
  }

  /** An output that may share the terminal. */
  around(output: Output): Output {
    return {
      write: (text) => {
        if (text !== '') this.erase();
        return output.write(text);
      },
      close: () => output.close(),
    };
  }

  private draw({ label, rows, changes, share }: Progress): void {
    const filled = Math.round((share ?? 0) * BAR_WIDTH);
    const bar = share === undefined ? '' : ` ${'█'.repeat(filled).padEnd(BAR_WIDTH, '░')} ${Math.floor(share * 100)}%`;
    const text = `${label}${bar}${rows === undefined ? '' : `  ${plural(rows, 'row')}`}${changes === undefined ? '' : `, ${plural(changes, 'change')}`}`;
    // A line that wrapped could not be erased.
    this.host.stderr.write(ERASE_LINE + text.slice(0, (this.host.stderr.columns || 80) - 1));
    [this.isShown, this.drawnAt] = [true, performance.now()];
  }

  private erase(): void {
    if (this.isShown) this.host.stderr.write(ERASE_LINE);
    this.isShown = false;
  }
}
