import type { FrameSink, Framing } from '../framings/framing.js';
import { framingNamed, type FramingName } from '../framings/index.js';

/** For a stream that may carry prints among its messages. Neither they nor a broken frame end the connection. */
export interface NoisyLineOptions {
  /** `lines` by default. */
  framing?: FramingName | Framing;
  /** Gets the bytes that belong to no frame. */
  onConsole?: FrameSink['console'];
  /** Gets each damaged frame, with the reason. */
  onBroken?: FrameSink['broken'];
}

const ignore = (): void => undefined;

export function noisyLine({ framing = 'lines', onConsole = ignore, onBroken = ignore }: NoisyLineOptions): {
  framing: Framing;
  noise: Omit<FrameSink, 'message'>;
} {
  return {
    framing: typeof framing === 'string' ? framingNamed(framing) : framing,
    noise: { console: onConsole, broken: onBroken },
  };
}
