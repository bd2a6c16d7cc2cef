"""What every layer uses: argument checks, wording, HTML, threads, and the machine's limits."""
