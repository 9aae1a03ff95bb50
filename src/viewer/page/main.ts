/** The page of `mvd view`. The build joins it and what it imports into one script. */
import type { Description } from '../description.js';
import { connectControls } from './controls.js';
import { element } from './elements.js';
import { connectGestures } from './gestures.js';
import { connectKeys } from './keys.js';
import { connectPixelReadout } from './pixel-readout.js';
import { Player } from './player.js';
import { Stage } from './stage.js';
import { Store } from './state.js';
import { Viewpoints } from './viewpoints.js';

const description: Description = JSON.parse(element('description').textContent ?? '');
const viewpoints = new Viewpoints(description);
const store = new Store(description, viewpoints);
const stage = new Stage(description, store);
const page = { description, viewpoints, store, stage, player: new Player(description, viewpoints, store) };
for (const connect of [connectControls, connectKeys, connectGestures, connectPixelReadout]) connect(page);
