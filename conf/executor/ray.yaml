name: ray
cpus: null     # caps an embedded Ray
address: null  # joins a running Ray in its place: auto, or HOST:PORT
