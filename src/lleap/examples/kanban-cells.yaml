format: 1
name: Three kanban cells in series, with three cards each
horizon: 10500
warmup: 500
# A job takes a card to enter a cell, and gives it back on leaving that cell's store.
parts:
  cut_card: {}
  cut: {stock: 3}
  weld_card: {}
  to_weld: {}
  welded: {stock: 3}
  paint_card: {}
  to_paint: {}
  painted: {stock: 3}
  frame: {policy: to_order}
processes:
  cut: {inputs: {cut_card: 1}, outputs: {cut: 1}, rate: {poisson: 1}}
  enter_weld: {inputs: {cut: 1, weld_card: 1}, outputs: {to_weld: 1, cut_card: 1}}
  weld: {inputs: {to_weld: 1}, outputs: {welded: 1}, rate: {poisson: 1}}
  enter_paint: {inputs: {welded: 1, paint_card: 1}, outputs: {to_paint: 1, weld_card: 1}}
  paint: {inputs: {to_paint: 1}, outputs: {painted: 1}, rate: {poisson: 1}}
  hand_out: {inputs: {painted: 1}, outputs: {frame: 1, paint_card: 1}}
demands:
  sales: {part: frame, rate: {poisson: 0.6}}
metrics: [fill_rate, mean_backlog, mean_stock:painted]
