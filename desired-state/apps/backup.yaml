keep: 7 # nightly archives
compressor: gzip
start_time: "03:30"
