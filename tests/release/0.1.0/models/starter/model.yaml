# A model to change into your own. Times are in days, and the horizon is how many to simulate.
format: 1
name: Pump line
horizon: 365

# Write $name wherever a number belongs. Change one for a study with --set pump_target=30.
# A distribution here is a number that you do not know. It is drawn once for each run.
parameters:
  casting_lead: {triangular: [12, 15, 30]}
  pump_target: 20

# A part is an item at a place. Its stock is what is on hand at time 0.
# It is ordered up to a base_stock, or in a fixed quantity whenever it falls to a reorder_point.
parts:
  casting: {stock: 300, holding_cost: 0.05, policy: {reorder_point: 200, quantity: 250}}
  pump: {stock: 20, holding_cost: 0.4, policy: {base_stock: $pump_target}}

# A process makes, buys or moves parts. A run takes its inputs, and yields its outputs a lead_time later.
# The rate is the most runs a day. A distribution here is drawn anew for each lot.
processes:
  buy_casting: {outputs: {casting: 1}, lead_time: $casting_lead}
  assemble: {inputs: {casting: 2}, outputs: {pump: 1}, rate: 8, lead_time: {uniform: [1, 2]}}

# Customers order at a rate, here 5 a day at random. An order is on time if it is met within due.
demands:
  dealers: {part: pump, rate: {poisson: 5}, due: 2, backlog_cost: 3}

# While one lasts, its process starts nothing. This one happens in one run out of five.
disruptions:
  strike: {process: assemble, start: 100, duration: 10, probability: 0.2}

# Metrics are what to measure. Others are mean_wait, delivered and mean_stock:pump.
metrics: [fill_rate, total_cost]
