#!/bin/sh
#SBATCH --job-name=chirpline-ber
#SBATCH --array=0-7
#
# Runs one sweep as a job array, a shard to a task. The arguments are those of `chirpline ber`:
#
#   sbatch --array=0-31 --cpus-per-task=4 ber.sbatch --paths 8 --snr 0:2:24 --max-bits 1e10
#   chirpline ber merge shards-JOBID/*.json --plot ber.svg
#
# CHIRPLINE names the program if it is not on the PATH. To run one task again, give the number of
# shards and the folder: SHARDS=32 FOLDER=shards-JOBID sbatch --array=5 ber.sbatch ...
set -eu

index=${SLURM_ARRAY_TASK_ID:?submit this script with sbatch}
folder=${FOLDER:-shards-$SLURM_ARRAY_JOB_ID}
mkdir -p "$folder"

# The name appears only once the shard is whole. A task that is requeued resumes by itself.
"${CHIRPLINE:-chirpline}" ber "$@" --json --min-errors 0 \
    --shard "$index/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" --threads "${SLURM_CPUS_PER_TASK:-1}" \
    >"$folder/$index.partial"
mv "$folder/$index.partial" "$folder/$index.json"
