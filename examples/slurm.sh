#!/bin/bash
# A search that outlives its time slot: sbatch examples/slurm.sh jobshop plan.csv
# The search is told when the slot ends, and stops early enough for its last save. The job then queues itself again.
# SLURM's warning stops it too, in case that comes first.
#SBATCH --time=1:00:00
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append

name="tpstream-$SLURM_JOB_ID" slot= warned= cancelled= out_of_time=
end=$(SLURM_TIME_FORMAT=%s squeue --noheader --jobs "$SLURM_JOB_ID" --format %e 2>/dev/null)
[[ $end =~ ^[0-9]+$ ]] || end=
# A --time of your own is kept, and ends the job.
if [[ $end && ! " $*" =~ \ --time[\ =] ]]; then
    seconds=$((end - $(date +%s) - 30))
    slot=$((seconds > 1 ? seconds : 1))s
fi

tpstream solve "$@" --checkpoint "$name.tps" --events "$name.jsonl" --output "$name.json" ${slot:+--time "$slot"} \
    --workers "${SLURM_CPUS_PER_TASK:-1}" ${SLURM_MEM_PER_NODE:+--memory "${SLURM_MEM_PER_NODE}M"} &
search=$!

trap 'warned=1; kill -TERM $search' USR1
# Before the slot's end, TERM comes from scancel or preemption. Save, and leave it to SLURM whether the job runs again.
trap '[[ $end && $(date +%s) -ge $end ]] || cancelled=1; kill -TERM $search' TERM

# A trap ends `wait` early, so wait until the search has really gone.
while kill -0 $search 2>/dev/null; do wait $search; done
wait $search
status=$?

# After a failed save the status is 1, and the job fails.
[[ $warned && $status == 143 ]] && out_of_time=1
[[ $slot && $status == 0 ]] && grep -q '^{"status": "[a-z]*", "stop": "time"' "$name.json" && out_of_time=1
if [[ $out_of_time && ! $cancelled ]]; then
    exec scontrol requeue "$SLURM_JOB_ID"
fi
exit $status
