- id: relcli-validate
  name: relcli validate
  description: Checks reliability studies and their record files for mistakes.
  entry: relcli validate --everywhere
  language: python
  additional_dependencies: ["openpyxl>=3.1.3"]
  # A record file may have any name, and deleting one breaks a study. No pattern of files would catch either.
  always_run: true
  pass_filenames: false
