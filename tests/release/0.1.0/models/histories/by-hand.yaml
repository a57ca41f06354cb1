start_date: 2026-03-01
decimal_mark: ","
date_order: dmy
horizon: 60
parts:
  pump: {stock: 5, policy: {base_stock: 5}}
processes:
  buy:
    outputs: {pump: 1}
    lead_time: {empirical: {file: receipts.csv, column: Days, where: {Supplier: north}}}
demands:
  dealers: {part: pump, orders: sales.csv}
  abroad: {part: pump, orders: {file: exports.csv, time: Sent, quantity: Boxes, blanks: skip}}
  service: {part: pump, every: 30, quantity: {empirical: {file: usage.csv, row: 0071}}}
