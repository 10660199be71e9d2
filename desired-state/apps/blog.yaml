# One line an option. Options that are not named here are left alone.
title: My blog
theme: white
max_rate: 10 # comments a minute
welcome: |
  Notes from a small server.
