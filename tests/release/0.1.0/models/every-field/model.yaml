format: 1
name: Every field, of format 1
time_unit: week
start_date: '2026-04-30'
horizon: 12
warmup: 2
parameters:
  target: 6
  lead: {triangular: [0.5, 1, 2]}
  slowest: {uniform: [$lead, 3]}
  crew: {integers: [1, 2]}
  when: 4
parts:
  '007':
    stock: 20
    capacity: 90
    holding_cost: 0.1
    policy: {reorder_point: 8, order_up_to: 25, review_every: {uniform: [1, 2]}, order_cost: 5, source: {local: 1, overseas: 3}}
  Gehäuse: {stock: 9, policy: {reorder_point: 3, quantity: 10, watch: stock}}
  pump: {stock: $target, holding_cost: 0.5, policy: {base_stock: $target, source: build}}
  'NO': {}
  =kit: {policy: to_order}
  spare: {stock: 1, policy: {reorder_point: -1, quantity: 2}}
  gift: {}
resources:
  bench: 2
  van: $crew
processes:
  local: {outputs: {'007': 1}, lead_time: $lead, cost: 3, lot_cost: 2}
  overseas:
    outputs: {'007': 2}
    lead_time: {uniform: [0.5, $slowest]}
    lead_time_per_run: 0.01
    transit_cost: 0.2
    under_way: {1.5: 2, $when: 1}
  cast:
    outputs: {Gehäuse: 1}
    cycle_time: {lognormal: {mean: 0.5, sd: 0.1}}
    setup_time: {exponential: 0.1}
    servers: 2
    lot_size: 5
    min_lot: 2
  build:
    inputs: {Gehäuse: 1, '007': 1.5}
    rate: {poisson: 5}
    resource: bench
    priority: 1
    outcomes: [{probability: 0.85, outputs: {pump: 1}}, {probability: 0.1, outputs: {'NO': 1}}, {probability: 0.05}]
  mend: {inputs: {'NO': 1}, outputs: {pump: 1}, rate: 2, resource: bench, mode: push}
  pack:
    inputs: {'007': 1}
    outputs: {=kit: 1}
    cycle_time: {gamma: {mean: 0.2, sd: 0.1}}
    resource: van
    lead_time: {empirical: [0.25, 0.25, 1]}
    priority: -1
  buy:
    outputs: {spare: 1}
    lead_time: {empirical: [0.0009765625, 0.0029296875, 0.0048828125, 0.0068359375, 0.0087890625, 0.0107421875, 0.0126953125,
        0.0146484375, 0.0166015625, 0.0185546875, 0.0205078125, 0.0224609375, 0.0244140625, 0.0263671875, 0.0283203125, 0.0302734375,
        0.0322265625, 0.0341796875, 0.0361328125, 0.0380859375, 0.0400390625, 0.0419921875, 0.0439453125, 0.0458984375, 0.0478515625,
        0.0498046875, 0.0517578125, 0.0537109375, 0.0556640625, 0.0576171875, 0.0595703125, 0.0615234375, 0.0634765625, 0.0654296875,
        0.0673828125, 0.0693359375, 0.0712890625, 0.0732421875, 0.0751953125, 0.0771484375, 0.0791015625, 0.0810546875, 0.0830078125,
        0.0849609375, 0.0869140625, 0.0888671875, 0.0908203125, 0.0927734375, 0.0947265625, 0.0966796875, 0.0986328125, 0.1005859375,
        0.1025390625, 0.1044921875, 0.1064453125, 0.1083984375, 0.1103515625, 0.1123046875, 0.1142578125, 0.1162109375, 0.1181640625,
        0.1201171875, 0.1220703125, 0.1240234375, 0.1259765625, 0.1279296875, 0.1298828125, 0.1318359375, 0.1337890625, 0.1357421875,
        0.1376953125, 0.1396484375, 0.1416015625, 0.1435546875, 0.1455078125, 0.1474609375, 0.1494140625, 0.1513671875, 0.1533203125,
        0.1552734375, 0.1572265625, 0.1591796875, 0.1611328125, 0.1630859375, 0.1650390625, 0.1669921875, 0.1689453125, 0.1708984375,
        0.1728515625, 0.1748046875]}
  wrap:
    outputs: {gift: 1}
    lead_time: {discrete: {0.0009765625: 1, 0.0029296875: 3, 0.0048828125: 5, 0.0068359375: 7, 0.0087890625: 9, 0.0107421875: 11,
        0.0126953125: 13, 0.0146484375: 15, 0.0166015625: 17, 0.0185546875: 19, 0.0205078125: 21, 0.0224609375: 23, 0.0244140625: 25,
        0.0263671875: 27, 0.0283203125: 29, 0.0302734375: 31, 0.0322265625: 33, 0.0341796875: 35, 0.0361328125: 37, 0.0380859375: 39,
        0.0400390625: 41, 0.0419921875: 43, 0.0439453125: 45, 0.0458984375: 47, 0.0478515625: 49, 0.0498046875: 51, 0.0517578125: 53,
        0.0537109375: 55, 0.0556640625: 57, 0.0576171875: 59, 0.0595703125: 61, 0.0615234375: 63, 0.0634765625: 65, 0.0654296875: 67,
        0.0673828125: 69, 0.0693359375: 71, 0.0712890625: 73, 0.0732421875: 75, 0.0751953125: 77, 0.0771484375: 79, 0.0791015625: 81,
        0.0810546875: 83, 0.0830078125: 85, 0.0849609375: 87, 0.0869140625: 89, 0.0888671875: 91, 0.0908203125: 93, 0.0927734375: 95,
        0.0947265625: 97, 0.0966796875: 99, 0.0986328125: 101, 0.1005859375: 103, 0.1025390625: 105, 0.1044921875: 107, 0.1064453125: 109,
        0.1083984375: 111, 0.1103515625: 113, 0.1123046875: 115, 0.1142578125: 117, 0.1162109375: 119, 0.1181640625: 121,
        0.1201171875: 123, 0.1220703125: 125, 0.1240234375: 127, 0.1259765625: 129}}
    mode: pull
    schedule: {0: 1, 5.5: 2}
  idle: {outputs: {gift: 1}, rate: 1, schedule: {}}
demands:
  dealers: {part: pump, rate: {poisson: 2}, due: 0.5, priority: 2, backlog_cost: 4}
  walk_in:
    part: pump
    every: {normal: {mean: 2, sd: 0.25}}
    first: 1
    until: 11
    quantity: {discrete: {1: 3, 2: 1}}
    unmet: lost
    lost_cost: 9
  contract: {part: =kit, at: [7, 3, $when], quantity: [1, 2.5, 3]}
  repairs: {part: spare, rate: 0.5, quantity: {poisson: 1}}
  fair: {part: gift, at: [{uniform: [6, 8]}], quantity: 2}
disruptions:
  strike: {process: cast, start: 5, duration: 1, probability: 0.5}
  breakdown:
    resource: bench
    start: {uniform: [0, 4]}
    duration: {triangular: [0.1, 0.2, 0.5]}
    every: {exponential: 4}
metrics: ['produced:pump', 'stock:007', 'mean_stock:Gehäuse', 'time_to_produce:pump:5', 'utilisation:build', delivered, 'lost:walk_in',
  'fill_rate:pump', 'mean_backlog:dealers', mean_wait, 'time_to_deliver:pump:8', 'time_to_deliver:10', total_cost, cost_rate]
