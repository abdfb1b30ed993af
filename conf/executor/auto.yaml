# Whichever is fastest for the job and the machine, and Ray for a long job.
name: auto
cpus: null
address: null
