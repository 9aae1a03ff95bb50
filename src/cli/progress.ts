import type { SingleBar } from 'cli-progress';
import type { Progress } from '../experiment/options.js';
import { progressBars } from '../libraries.js';
import { printable } from '../report/table.js';
import type { Stream } from './terminal.js';

const LOG_INTERVAL_MS = 5000;

function duration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 90) return `${whole} s`;
  return whole < 5400 ? `${Math.round(whole / 60)} min` : `${(whole / 3600).toFixed(1)} h`;
}

/** Progress and notices on standard error: a bar on a terminal, and a line now and then in a log. */
export class ProgressDisplay {
  private bar?: SingleBar;
  private stage?: { label: string; began: number; logged: number; instant: number };

  constructor(
    private readonly stderr: Stream,
    private readonly quiet: boolean,
  ) {}

  readonly update = ({ label, done, total }: Progress): void => {
    if (this.quiet) return;
    const now = Date.now();
    if (this.stage?.label !== label) this.stage = { label, began: now, logged: 0, instant: 0 };
    const { stage } = this;
    // What comes straight from the cache says nothing of the pace of the rest.
    if (now - stage.began < 300) stage.instant = done;
    const left =
      done > stage.instant
        ? `about ${duration((((now - stage.began) / 1000) * (total - done)) / (done - stage.instant))} left`
        : 'estimating the time left';
    const text = `${printable(label)}: ${done}/${total}, ${done < total ? left : 'done'}`;
    if (!this.stderr.isTTY) {
      if (now - stage.logged < LOG_INTERVAL_MS && done < total) return;
      stage.logged = now;
      this.stderr.write(`${text}\n`);
    } else if (this.bar) {
      this.bar.setTotal(total);
      this.bar.update(done, { text });
    } else {
      this.bar = new (progressBars().SingleBar)({
        format: '{bar} {text}',
        barsize: 20,
        barCompleteChar: '█',
        barIncompleteChar: '░',
        clearOnComplete: true,
      });
      this.bar.start(total, done, { text });
    }
  };

  readonly notice = (message: string): void => {
    this.close();
    this.stderr.write(`mvd: ${printable(message)}\n`);
  };

  close(): void {
    this.bar?.stop();
    this.bar = undefined;
  }
}
