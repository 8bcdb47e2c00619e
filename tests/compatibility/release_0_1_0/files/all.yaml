# Names every record file here. Made-up data.
components:
  Pompe à eau:
    model: exponential
    prior:
      gamma: {shape: 1, rate: 500}
  valve:
    model: pass_fail
    prior:
      beta: [9, 1]
  relay:
    model: pass_fail
    prior:
      beta: [20, 1]
  pump:
    model: exponential
    prior:
      gamma: {shape: 1, rate: 99}
  fan:
    model: exponential
    prior:
      gamma: {shape: 1, rate: 99}
  voltage:
    model: measurement
    limits: {upper: 6}
    prior: vague
system:
  series: [Pompe à eau, valve, relay, pumps, voltage]
tests:
- {file: byte_order_mark.csv}
- {file: excel_s_unicode_text.csv}
- {file: windows_1252_and_old_mac_line_ends.csv}
- {file: european.csv}
- {file: sep_line.csv}
- {file: thousands.csv}
- {file: spaces.csv}
- {file: case_and_stray_spaces.csv}
- {file: unit_in_the_heading.csv}
- {file: unit_in_the_cell.csv}
- {file: dates_and_remarks.csv}
- {file: labelled_total.csv}
- {file: unlabelled_total.csv}
- {file: headings_repeated.csv}
- {file: workbook.xlsx}
- {file: settled_0.csv, of: Pompe à eau, decimal: point}
- {file: settled_1.csv, of: Pompe à eau, decimal: comma}
- {file: settled_2.csv, of: Pompe à eau}
- file: settled_3.csv
  of: Pompe à eau
  words: {'1': failed, '0': censored, void: skip}
- {file: settled_4.csv, of: Pompe à eau}
- file: settled_5.csv
  of: Pompe à eau
  columns: {time: hours, status: State, count: Qty}
- file: settled_6.csv
  of: Pompe à eau
  ignore: [qty]
- {file: settled_7.csv, of: Pompe à eau, totals: last}
- {file: settled_8.csv, of: Pompe à eau, totals: none}
- {file: settled_9.csv, of: Pompe à eau}
- {file: settled_10.csv, of: Pompe à eau}
- {file: settled_11.csv, of: Pompe à eau}
- {file: settled_12.csv, of: Pompe à eau}
- {file: settled_13.csv, of: Pompe à eau}
- {file: summary.csv}
- {file: trial_log.csv}
- {file: life_data.csv}
- {file: readings.csv}
mission_time: 10
subsystems:
  pumps:
    series: [pump, fan]
