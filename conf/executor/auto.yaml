# Ray, except for a job that takes less time than starting it.
name: auto
cpus: null
address: null
