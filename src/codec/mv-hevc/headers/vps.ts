/** The video parameter set of our own streams (clause F.7.3.2.1). */

import { count } from '../../../numbers.js';
import { type Bits, bitsFor } from '../../bits.js';
import type { LayerSource } from '../../common/layer-source.js';
import { NAL, parameterSetUnit } from './nal-unit.js';
import { codeRepresentation, type PictureFormat } from './picture-format.js';
import { codeBuffering, codeProfile, profilesFor } from './profile.js';
import type { LayerRules } from './slice-header.js';
import type { Sps } from './sps.js';

/** The place of each kind of layers in the scalability mask. */
export const SCALABILITY = { depth: 0, multiview: 1, quality: 2, auxiliary: 3, kinds: 16 } as const;
/** From the standard's nuh_layer_id. */
export const MAX_LAYERS = 63;

type Layers = Pick<LayerSource['views'][number], 'viewId' | 'references'>[];

/** A layer that is predicted from none is stated to depend on the first, so that all belong to one tree. */
const directOf = (views: Layers, layer: number): number[] =>
  !layer || views[layer].references.length ? views[layer].references : [0];

const hasOneActive = (views: Layers): boolean => views.every(({ references }) => references.length < 2);

/** All layers are output. */
function writeExtension(bits: Bits, sps: Sps, format: PictureFormat, views: Layers): void {
  const viewIds = views.map(({ viewId }) => viewId);
  const layers = viewIds.length;
  codeProfile(bits, sps, false);
  bits.flag(false); // splitting_flag
  for (const kind of count(SCALABILITY.kinds)) bits.flag(kind === SCALABILITY.multiview);
  bits.u(3, bitsFor(layers) - 1); // dimension_id_len_minus1
  bits.flag(false); // vps_nuh_layer_id_present_flag
  for (let layer = 1; layer < layers; layer++) bits.u(bitsFor(layers), layer); // ViewOrderIdx
  const idBits = bits.u(4, bitsFor(Math.max(...viewIds) + 1));
  for (const id of viewIds) bits.u(idBits, id);
  for (let layer = 1; layer < layers; layer++)
    for (let other = 0; other < layer; other++) bits.flag(directOf(views, layer).includes(other)); // direct_dependency_flag
  bits.u(3, 0); // no limits by sub-layer; each slice says whether it uses its reference layer
  bits.ue(2); // vps_num_profile_tier_level_minus1
  bits.flag(true); // vps_profile_present_flag
  codeProfile(bits, { ...sps, ...profilesFor(format)[1] });
  bits.ue(0); // num_add_olss
  bits.u(2, 0); // default_output_layer_idc
  for (let layer = 0; layer < layers; layer++) bits.u(2, layer ? 2 : 1); // profile_tier_level_idx
  bits.ue(0); // vps_num_rep_formats_minus1
  codeRepresentation(bits, format);
  bits.flag(hasOneActive(views)); // max_one_active_ref_layer_flag
  bits.flag(false); // vps_poc_lsb_aligned_flag
  bits.flag(false); // sub_layer_flag_info_present_flag
  for (const _ of viewIds) bits.ue(sps.bufferedPictures - 1);
  bits.ue(sps.reorderedPictures);
  bits.ue(0); // no limit to latency
  bits.ue(0); // direct_dep_type_len_minus2
  bits.flag(true); // direct_dependency_all_layers_flag
  bits.u(2, 2); // samples and motion
  bits.ue(0); // vps_non_vui_extension_length
  bits.flag(false); // vps_vui_present_flag
}

/** `sps` is the base layer's. */
export function vpsUnit(sps: Sps, format: PictureFormat, views: Layers): Buffer {
  const layered = views.length > 1;
  return parameterSetUnit(NAL.vps, 0, (bits) => {
    bits.u(4, sps.vpsId);
    bits.u(2, 0b11); // the base layer is internal and available
    bits.u(6, views.length - 1);
    bits.u(4, 1); // one sub-layer, so nested
    bits.u(16, 0xffff);
    codeProfile(bits, sps);
    codeBuffering(bits, sps);
    bits.u(6, views.length - 1); // vps_max_layer_id
    bits.ue(Number(layered)); // vps_num_layer_sets_minus1
    if (layered) for (const _ of views) bits.flag(true); // layer_id_included_flag
    bits.flag(false); // vps_timing_info_present_flag
    if (!bits.flag(layered)) return;
    bits.align('vps_extension_alignment_bit_equal_to_one', 1);
    writeExtension(bits, sps, format, views);
    bits.flag(false); // vps_extension2_flag
  });
}

/** As our VPS has them. */
export function layerRules(views: Layers, layer: number): LayerRules {
  const { length } = directOf(views, layer);
  return {
    ...{ directLayers: length, usable: count(length), allActive: false, oneActive: hasOneActive(views) },
    ...{ idrHasOrder: layer > 0, picturesEach: 1 },
  };
}

/** In a stored period, all the pictures of other views count as those of one layer. */
export function storedRules(pictures: number): LayerRules {
  const layers = [0, 1].map((viewId) => ({ viewId, references: [] }));
  return { ...layerRules(layers, Math.min(1, pictures)), picturesEach: pictures };
}
