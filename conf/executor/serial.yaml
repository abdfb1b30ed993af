# In this process, with the same results.
name: serial
