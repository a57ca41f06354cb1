format: 1
name: Supplier, producer and customer, with random transport times
# The shape is from Almeder and Preusser, "A Toolbox for Simulation-Based Optimization of Supply Chains", and the
# numbers are our own. The producer passes on sheet as it is, and makes panels of two sheets each.
time_unit: week
horizon: 40
parts:
  sheet_at_supplier: {holding_cost: 0.1, policy: {reorder_point: 40, order_up_to: 120}}
  sheet_in: {holding_cost: 0.3, policy: {reorder_point: 60, order_up_to: 120}}
  sheet_out: {holding_cost: 0.4, policy: {reorder_point: 5, order_up_to: 25}}
  panel_out: {holding_cost: 0.8, policy: {reorder_point: 5, order_up_to: 25}}
  sheet: {holding_cost: 1, policy: {reorder_point: 30, order_up_to: 50}}
  panel: {holding_cost: 2, policy: {reorder_point: 20, order_up_to: 35}}
processes:
  supply: {outputs: {sheet_at_supplier: 1}, cycle_time: 1, lot_size: 100, cost: 2}
  haul: {inputs: {sheet_at_supplier: 1}, outputs: {sheet_in: 1}, cost: 0.5, lot_cost: 20, lead_time: {triangular: [1, 1.5, 3]}}
  transfer: {inputs: {sheet_in: 1}, outputs: {sheet_out: 1}, cycle_time: 1, lot_size: 40, cost: 0.5}
  press: {inputs: {sheet_in: 2}, outputs: {panel_out: 1}, cycle_time: 1, lot_size: 20, cost: 3}
  ship_sheet: {inputs: {sheet_out: 1}, outputs: {sheet: 1}, cost: 0.5, lot_cost: 15, lead_time: {triangular: [0.5, 1, 2.5]}}
  ship_panel: {inputs: {panel_out: 1}, outputs: {panel: 1}, cost: 1, lot_cost: 15, lead_time: {triangular: [0.5, 1, 2.5]}}
demands:
  sheets:
    part: sheet
    at: &times [8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30, 32, 34, 36, 38]
    quantity: [20, 25, 15, 30, 20, 10, 25, 35, 20, 15, 30, 25, 20, 10, 30, 20]
    backlog_cost: 8
  panels:
    part: panel
    at: *times
    quantity: [10, 10, 15, 20, 15, 10, 25, 30, 35, 20, 10, 15, 20, 15, 10, 15]
    backlog_cost: 16
metrics: [total_cost, fill_rate]
