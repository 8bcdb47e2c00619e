# An example from the manual. Made-up data.
components:
  supply: {model: pass_fail, prior: {mean: 0.99, weight: 100}}
  pump_a: {model: pass_fail, prior: {mean: 0.9, weight: 10}}
  pump_b: {same_as: pump_a}
system:
  parallel:
    - {series: [supply, pump_a]}
    - {series: [supply, pump_b]}
#     +--[supply]--[pump_a]--+                        +--[pump_a]--+
#   --+                      +--   is   --[supply]--+              +--
#     +--[supply]--[pump_b]--+                        +--[pump_b]--+
