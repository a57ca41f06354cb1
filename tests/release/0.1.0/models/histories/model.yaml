format: 1
start_date: '2026-03-01'
horizon: 60
parts:
  pump: {stock: 5, policy: {base_stock: 5}}
processes:
  buy:
    outputs: {pump: 1}
    lead_time: {empirical: {file: receipts.csv, where: {Supplier: north}, decimal_mark: ',', date_order: dmy, column: Days}}
demands:
  dealers: {part: pump, orders: {file: sales.csv, decimal_mark: ',', date_order: dmy}}
  abroad:
    part: pump
    orders: {file: exports.csv, decimal_mark: ',', date_order: dmy, time: Sent, quantity: Boxes, blanks: skip}
  service:
    part: pump
    every: 30
    quantity: {empirical: {file: usage.csv, row: '0071', decimal_mark: ',', date_order: dmy}}
