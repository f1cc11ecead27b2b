#!/bin/bash
# A search that outlives its time slot: sbatch examples/slurm.sh jobshop plan.csv
# SLURM warns this script a minute before the limit. The search saves, and the job queues itself again.
#SBATCH --time=1:00:00
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append

name="tpstream-$SLURM_JOB_ID"
tpstream solve "$@" --checkpoint "$name.tps" --events "$name.jsonl" --output "$name.json" \
    --workers "${SLURM_CPUS_PER_TASK:-1}" ${SLURM_MEM_PER_NODE:+--memory "${SLURM_MEM_PER_NODE}M"} &
search=$!

trap 'warned=1; kill -TERM $search' USR1
# scancel and preemption send TERM. Save, and leave it to SLURM whether the job runs again.
trap 'kill -TERM $search' TERM

# A trap ends `wait` early, so wait until the search has really gone.
while kill -0 $search 2>/dev/null; do wait $search; done
wait $search
status=$?

if [[ $warned && $status == 143 ]]; then
    exec scontrol requeue "$SLURM_JOB_ID"
fi
exit $status
