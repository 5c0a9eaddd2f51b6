"""Array values as tables of text: typing, copy and paste, and the import and export of CSV and .npy.

`files` imports and exports. It parses text with `reading`, which uses `cells` to split lines, `decimals` to
detect the separator and decimal mark, and `numbers` to parse each value. `layout` maps array indices to rows
and columns. `array_ops` works on a whole array: statistics, type conversion and reshaping.
"""
