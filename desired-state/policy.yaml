# What the daemon does with a change made on the server: revert it, report it, or adopt it as a commit.
defaults:
  on_drift: revert

apps:
  backup:
    on_drift: report
