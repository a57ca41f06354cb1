format: 1
name: An M/M/1 queue at load 0.8
horizon: 1000
parts:
  job: {policy: to_order}
processes:
  serve: {outputs: {job: 1}, rate: {poisson: 1}}
demands:
  arrivals: {part: job, rate: {poisson: 0.8}}
metrics: [mean_backlog]
