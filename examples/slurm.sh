#!/bin/bash
#SBATCH --job-name=mtcheck
#SBATCH --ntasks=64
#SBATCH --mem-per-cpu=4G
#SBATCH --time=12:00:00
#SBATCH --requeue
# Submit with: sbatch slurm.sh SCENARIO.toml
# The journal lets a job that lost a rank, or ran out of time, go on where it stopped.
mpirun -n "$SLURM_NTASKS" mtcheck explore "$1" --max-memory 3G --resume "$(basename "$1").journal" --json
