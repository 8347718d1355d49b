# What the files of a validation hold. tools/reference/outputs.py explains the layout.
- title: A validation
  about: |
    `eewsim validate` writes to `outputs/validation`. It also draws a PNG figure for each part of the validation.
  files:
    validation.csv:
      about: One row for each published or recorded figure that the simulator is checked against.
      columns:
        group, name, unit: Which figure it is, and its unit.
        published: The published or recorded value.
        ours: The simulator's value, as the mean over seeds.
        spread: Its standard deviation between seeds.
        difference: The simulator's value minus the published one.
        tolerance: The largest difference that counts as agreement.
        outcome: Whether that tolerance is `met` or `missed`.
        basis: It is `fitted` if anything in the model was adjusted to this figure or its data, and otherwise `blind`.
        note: What to know when reading the row.
  others:
    validation.md: The same table, as Markdown.
