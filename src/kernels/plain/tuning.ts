// Thresholds shared by the kernels and their twins. "Nearness" counts pixels of disparity between the references.
// Stored .mvd files depend on all of these but the mesh renderer's: see "Changing a kernel" in docs/architecture.md.

/** Depth levels between two samples beyond which they lie on different objects. */
export const DEPTH_EDGE = 10;
/** A lone sample this much less near than both its neighbours is background showing through a crack. */
export const CRACK_DEPTH = 2;
/** Two references agree on a surface up to this difference in nearness. */
export const AGREEMENT = 4;
/** Two references that differ by more than this in a sample's value leave it in doubt. */
export const DOUBT_FROM = 8;
/** A hole whose two ends are this close in nearness lies within one surface. */
export const SAME_SURFACE = 3;
/** The doubt of a filled hole. What `fillHoles` adds to it says how far in a sample lies. */
export const FULL_DOUBT = 64;
/** A greater step in nearness is the edge of an object. */
export const OBJECT_EDGE = 2;
/** How far an object's edge is softened, where 64 is the filter [1 2 1]/4. */
export const EDGE_SOFTNESS = 48;

// The mesh renderer.
/** The inverse depth of no surface. */
export const NOTHING = -1073741824.0 * 1073741824.0;
/** Samples around the planes of a mesh's reference. */
export const MESH_MARGIN = 4;
/** Pixels this near to an edge belong to the triangles on both sides, so that rounding leaves no crack. */
export const EDGE_SLACK = 0.0009765625;
/** The least share of its weight that a stretched sample keeps, and the share that one just beside a nearer surface keeps. */
export const LEAST_RESOLUTION = 0.0625;
export const BESIDE_EDGE = 0.125;
/** Below this angle in radians, a weight falls with the square of the angle. Above it, shading differs anyway, and a mean of more views does better. */
export const NARROW_ANGLE = 0.125;
/** How many times as much a layer counts against those behind it. */
export const HIDING = 20.0;
