"""Operations on the mesh itself. Each is one function from a root to an `OperationResult`.

`core` has the `@operation` decorator, the parameters and the result. The operations are in `transform`,
`zones`, `cells` and `boundaries`, and `registry` finds them there. `steps` runs them on a document. The
command-line options, `edit_mesh`, the Mesh menu and its dialog are all generated from these definitions.
"""
