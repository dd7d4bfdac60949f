/** The real Schur form A⁻¹ = Q R Qᵀ, which splits the stage equations into real shifts and 2×2 blocks. */
import { EigenvalueDecomposition, inverse, Matrix, QrDecomposition } from 'ml-matrix';

/** A diagonal block of R: the real eigenvalue η, or [η, φ; −β²/φ, η] for the pair η ± iβ. */
export interface SchurBlock {
  readonly start: number;
  readonly size: 1 | 2;
  readonly eta: number;
  readonly beta: number;
  readonly phi: number;
}

export interface SchurForm {
  readonly q: readonly (readonly number[])[];
  readonly r: readonly (readonly number[])[];
  readonly blocks: readonly SchurBlock[];
}

export function schurForm(a: readonly (readonly number[])[]): SchurForm {
  const inverted = inverse(new Matrix(a.map((row) => [...row])));
  const eigen = new EigenvalueDecomposition(inverted);
  // The leading eigenvectors span invariant subspaces, so making them orthogonal makes R block triangular.
  let q = new QrDecomposition(eigen.eigenvectorMatrix).orthogonalMatrix;
  const reduced = (): number[][] => q.transpose().mmul(inverted).mmul(q).to2DArray();
  const blocks: SchurBlock[] = [];
  for (let start = 0; start < a.length; start += blocks[blocks.length - 1].size) {
    const eta = eigen.realEigenvalues[start];
    const beta = Math.abs(eigen.imaginaryEigenvalues[start]);
    if (beta > 0) q = q.mmul(equalizingRotation(reduced(), start));
    blocks.push({
      start,
      size: beta > 0 ? 2 : 1,
      eta,
      beta,
      phi: beta > 0 ? reduced()[start][start + 1] : 0,
    });
  }
  return { q: q.to2DArray(), r: reduced(), blocks };
}

/** The rotation that makes the two diagonal entries of the block at k equal. */
function equalizingRotation(r: readonly number[][], k: number): Matrix {
  const angle = Math.atan2(r[k + 1][k + 1] - r[k][k], r[k][k + 1] + r[k + 1][k]) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const block = [
    [cos, -sin],
    [sin, cos],
  ];
  return Matrix.eye(r.length).setSubMatrix(block, k, k);
}
