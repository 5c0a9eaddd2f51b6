"""The Data panel: a node's values as a table or a plot.

A `sheet` maps an array to rows and columns, without Qt. `sheet_factory` chooses one from `array_sheets`,
`element_sheet` and `text_sheets`. `model` and `view` display the sheet, and `value_transfer` edits, imports
and exports it. `panel` combines these with `slice_bar`, `array_info` and `plot`, whose image `plot_rendering`
draws.
"""
