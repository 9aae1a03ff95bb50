/** Checks what a plug-in exports, and lists its stages. */

import { z } from 'zod';
import { InputError } from '../errors.js';
import { validateIn } from '../files/json.js';
import { quote } from '../files/text.js';
import { definedOnly } from '../objects.js';
import { KINDS, STAGE_KINDS, STAGE_NAME, stageText } from './kinds.js';
import type { Plugin, Stage, StageFunctions, StageKind } from './plugin.js';
import { NEEDS } from './plugin.js';

const aFunction = z.custom<(...args: never[]) => unknown>((value) => typeof value === 'function', 'give a function');
const common = { run: aFunction.optional(), kernel: z.string().min(1).optional(), entry: z.string().optional() };
const afterDecoding = { needs: z.array(z.enum(NEEDS)).optional(), fit: aFunction.optional() };

/** The keys that a stage of each role may have. */
const SHAPES = {
  down: { ...common, centred: z.boolean().optional() },
  up: { ...common, ...afterDecoding },
  filter: { ...common, ...afterDecoding },
  render: { ...common, prepare: aFunction.optional() },
  measure: { ...common, lumaOnly: z.boolean().optional() },
};

export interface Declared<Kind extends StageKind = StageKind> extends Stage<StageFunctions[Kind]> {
  kind: Kind;
  name: string;
}

/** What is known of a stage without its code. */
export type StageInfo = Pick<Declared, 'kind' | 'name' | 'needs' | 'centred' | 'lumaOnly'> & {
  fits: boolean;
};

export const infoOf = ({ kind, name, needs, centred, lumaOnly, fit }: Declared): StageInfo => ({
  ...{ kind, name, fits: fit !== undefined },
  ...definedOnly({ needs, centred, lumaOnly }),
});

const GROUPS = STAGE_KINDS.map((kind) => `${kind}s`);
const schema = z.strictObject({
  ...Object.fromEntries(
    GROUPS.map((group) => [group, z.record(z.string(), z.unknown(), 'give an object of stages by name').optional()]),
  ),
  files: z.array(z.string()).optional(),
  name: z.string().optional(),
});

export function stagesOf(plugin: unknown, where: string): { stages: Declared[]; files: string[] } {
  const fix = `export default { upsamplers: { mine: … } }, with any of ${GROUPS.join(', ')}`;
  if (typeof plugin !== 'object' || plugin === null) throw new InputError(`${where}: it is no plug-in; write ${fix}`);
  const unknown = Object.keys(plugin).find((key) => !Object.hasOwn(schema.shape, key));
  if (unknown !== undefined)
    throw new InputError(`${where}: there is no kind of stage named ${quote(unknown)}; write ${fix}`);
  const checked = validateIn(schema, plugin, where) as Plugin;
  const stages = STAGE_KINDS.flatMap((kind) =>
    Object.entries(checked[`${kind}s`] ?? {}).map(([name, given]): Declared => {
      const place = `${where}: ${stageText(kind, name)}`;
      if (!STAGE_NAME.test(name))
        throw new InputError(`${place}: a name has up to 64 letters, digits and any of . _ -`);
      const shape = z.strictObject(SHAPES[KINDS[kind].role], {
        error: ({ code }) =>
          code === 'invalid_type' ? 'give a function, or an object with "run" or "kernel"' : undefined,
      });
      const stage = validateIn(shape, typeof given === 'function' ? { run: given } : given, place) as Omit<
        Declared,
        'kind' | 'name'
      >;
      if (!(stage.run ?? stage.kernel ?? stage.prepare)) throw new InputError(`${place}: give it "run" or "kernel"`);
      if (stage.kernel && (stage.needs?.length || stage.fit))
        throw new InputError(`${place}: a kernel is given only its plane, so it cannot have "needs" or "fit"`);
      return { ...stage, kind, name };
    }),
  );
  if (!stages.length) throw new InputError(`${where}: it has no stage; write ${fix}`);
  return { stages, files: checked.files ?? [] };
}
