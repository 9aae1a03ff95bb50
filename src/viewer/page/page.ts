import type { Description } from '../description.js';
import type { Player } from './player.js';
import type { Stage } from './stage.js';
import type { Store } from './state.js';
import type { Viewpoints } from './viewpoints.js';

/** The parts of the page, which its controls work on. */
export interface Page {
  description: Description;
  viewpoints: Viewpoints;
  store: Store;
  player: Player;
  stage: Stage;
}

export const flip = ({ store }: Page): void =>
  store.change({ compare: store.state.compare === 'first' ? 'second' : 'first' });

export function stepFrame({ player, store }: Page, direction: number): void {
  player.setPlaying(false);
  store.change({ frame: store.state.frame + direction });
}
