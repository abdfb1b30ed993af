# The multi-path tabu search of Abdollahzadeh and Noroozi, as published.
name: paper
paths: 5
iterations: 80
replications: 30     # behind each score
tabu_size: 7
patience: 3          # iterations without improvement before the step size changes
max_step: 3
regenerate_after: 2  # fruitless changes of step size before a path starts elsewhere
bounds: {}           # shaped like a strategy: one value fixes a variable, [least, most] bounds it
keep: []             # parts of strategy= that stay as they are, such as subsystems
