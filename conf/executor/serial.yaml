# In this process, on one thread, with the same results.
name: serial
