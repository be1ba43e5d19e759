"""The app that `hybridsched serve` opens in a browser. docs/architecture.md has its layout.

The job's folder is the only state. Each action works out a `Change` to its files, the `History`
applies it, and the job is read again.
"""
