// What the sequence and picture parameter sets say about the picture in hand.

@unmanaged class Tools {
  log2Ctb: i32;
  log2MinCb: i32;
  log2MaxTb: i32;
  log2MinTb: i32;
  /** max_transform_hierarchy_depth_inter and _intra. */
  interTransformDepth: i32;
  intraTransformDepth: i32;
  asymmetricParts: bool;
  strongSmoothing: bool;
  /** 4:0:0, whose syntax has no chroma. */
  monochrome: bool;

  /** The largest is 0 without PCM. */
  log2MinPcm: i32;
  log2MaxPcm: i32;
  pcmLumaBits: i32;
  pcmChromaBits: i32;
  pcmUnfiltered: bool;

  signHiding: bool;
  transformSkip: bool;
  transquantBypass: bool;
  constrainedIntra: bool;
  log2MergeLevel: i32;
  cuQpDelta: bool;
  log2QuantizationGroup: i32;
  cbQpOffset: i32;
  crQpOffset: i32;
  /** ScalingFactor by size and matrixId, each row after row; or 0 if all are 16. */
  scalingFactors: usize;
  wavefronts: bool;
  filterAcrossTiles: bool;
}
export const tools = changetype<Tools>(memory.data(offsetof<Tools>(), 16));

export function setSequenceTools(
  log2Ctb: i32, log2MinCb: i32, log2MaxTb: i32, log2MinTb: i32, interTransformDepth: i32, intraTransformDepth: i32,
  asymmetricParts: bool, strongSmoothing: bool, monochrome: bool,
): void {
  tools.log2Ctb = log2Ctb;
  tools.log2MinCb = log2MinCb;
  tools.log2MaxTb = log2MaxTb;
  tools.log2MinTb = log2MinTb;
  tools.interTransformDepth = interTransformDepth;
  tools.intraTransformDepth = intraTransformDepth;
  tools.asymmetricParts = asymmetricParts;
  tools.strongSmoothing = strongSmoothing;
  tools.monochrome = monochrome;
}

export function setPcm(log2Min: i32, log2Max: i32, lumaBits: i32, chromaBits: i32, unfiltered: bool): void {
  tools.log2MinPcm = log2Min;
  tools.log2MaxPcm = log2Max;
  tools.pcmLumaBits = lumaBits;
  tools.pcmChromaBits = chromaBits;
  tools.pcmUnfiltered = unfiltered;
}

export function setPictureTools(
  signHiding: bool, transformSkip: bool, transquantBypass: bool, constrainedIntra: bool, log2MergeLevel: i32,
  wavefronts: bool, filterAcrossTiles: bool,
): void {
  tools.signHiding = signHiding;
  tools.transformSkip = transformSkip;
  tools.transquantBypass = transquantBypass;
  tools.constrainedIntra = constrainedIntra;
  tools.log2MergeLevel = log2MergeLevel;
  tools.wavefronts = wavefronts;
  tools.filterAcrossTiles = filterAcrossTiles;
}

/** After the sequence's tools. `qpDeltaDepth` is -1 if blocks have no QP of their own. */
export function setQuantization(qpDeltaDepth: i32, cbQpOffset: i32, crQpOffset: i32, scalingFactors: usize): void {
  tools.cuQpDelta = qpDeltaDepth >= 0;
  tools.log2QuantizationGroup = tools.log2Ctb - max(0, qpDeltaDepth);
  tools.cbQpOffset = cbQpOffset;
  tools.crQpOffset = crQpOffset;
  tools.scalingFactors = scalingFactors;
}

@inline export function ctbMask(): i32 {
  return (1 << tools.log2Ctb) - 1;
}
