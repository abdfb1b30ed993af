# In this process, on every core.
name: threads
cpus: null  # how many threads: by default, as many as there are cores that kofn may use
