import { expect, test } from "vitest";
import { scriptKind } from "../../src/script/kind.js";

test.each([
  ["", "default"],
  ['#!/bin/bash\n\n. "/usr/share/yunohost/helpers"\nynh_abort_if_errors # stop\nynh_app_config_run "${1}"', "default"],
  ["source _common.sh\nynh_app_config_run $1", "protocol"],
  ['get__a() { :; }; ynh_app_config_run "$@"', "protocol"],
  ["if true; then _ynh_app_config_run $1; fi", "protocol"],
  ["case $1 in *) ynh_app_config_run $1 ;; esac", "protocol"],
  ["rm -f cache\n# ynh_app_config_run $1", "other"],
  ["ynh_app_config_run() { :; }\nrm -f cache", "other"],
  ['echo "no ynh_app_config_run here"', "other"],
  ['[[ $1 != "a #b" ]] && LANG=C ynh_app_config_run "$1"', "protocol"],
])("%j is %s", (source, kind) => expect(scriptKind(source)).toBe(kind));
