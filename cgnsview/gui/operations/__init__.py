"""The Mesh menu, and the dialog that is generated from the definition of an operation.

`feature` fills the menu. The `dialog` has a `form` with one of the `inputs` for each parameter, the `outcome`
as text, and a 3D `preview`. The `jobs` run the operation on a worker.
"""
