/** People call some commands in loops, so each loads only its own group. */
import type { Registration } from './command.js';

const GROUPS: [names: string[], load: () => Promise<{ COMMANDS: Registration[] }>][] = [
  [['optimize', 'compare', 'score', 'fit', 'study', 'bench'], () => import('./experiment-commands.js')],
  [['encode', 'decode', 'extract'], () => import('./coding-commands.js')],
  [['depth', 'synth'], () => import('./view-commands.js')],
  [['view'], () => import('./viewer-command.js')],
  [['psnr'], () => import('./psnr-command.js')],
  [['bdrate'], () => import('./bdrate-command.js')],
  [['info', 'cache', 'plugin', 'worker'], () => import('./tool-commands.js')],
];

/** Help, and the advice after a misspelt command, need them all. */
export async function commandsFor(firstArgument = ''): Promise<Registration[]> {
  if (firstArgument === '--version' || firstArgument === '-V') return [];
  const own = GROUPS.filter(([names]) => names.includes(firstArgument));
  const loaded = await Promise.all((own.length ? own : GROUPS).map(([, load]) => load()));
  return loaded.flatMap(({ COMMANDS }) => COMMANDS);
}
