/** What mpirun or srun has told this process. It is known before MPI starts. */
const { env } = process;

export const LAUNCH = {
  rank: Number(
    env.OMPI_COMM_WORLD_RANK ?? env.PMIX_RANK ?? env.PMI_RANK ?? env.PALS_RANKID ?? env.SLURM_PROCID ?? 0,
  ),
  size: Number(env.OMPI_COMM_WORLD_SIZE ?? env.PMI_SIZE ?? env.SLURM_STEP_NUM_TASKS ?? 1),
  /** Whether the launcher is of MPICH's family, whose ranks Open MPI cannot connect. */
  suitsMpich:
    (env.OMPI_COMM_WORLD_RANK ?? env.PMIX_RANK) === undefined &&
    (env.PMI_RANK ?? env.PALS_RANKID) !== undefined,
};
