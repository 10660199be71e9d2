# On the host named staging, these keys replace those of apps/blog.yaml.
title: My blog (staging)
