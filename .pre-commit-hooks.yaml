- id: relcli-validate
  name: relcli validate
  description: Checks reliability studies and their record files for mistakes.
  entry: relcli validate
  language: python
  additional_dependencies: [openpyxl]
  # A change to a record file can break a study, so all studies are checked.
  files: \.(ya?ml|csv|tsv|xlsx)$
  pass_filenames: false
