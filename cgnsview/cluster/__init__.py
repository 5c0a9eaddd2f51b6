"""Checks files on a Dask cluster whose workers see the same file system.

`client` runs in the command. It submits the `tasks` through a `connection`, the only module that uses Dask.
The first task of a file checks it whole, or gives a plan: batches of zones, and the `ranges` of each huge
zone. The last task joins their results. Tasks keep no state, so Dask can repeat any of them on any worker.

`worker` is the entry point of every task. It refuses a client with another cgnsview, and reports the
`sightings` of the files that the task has read, which the client compares with what it sees itself.
"""
