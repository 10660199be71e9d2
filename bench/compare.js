// The comparison as a process of its own, so that all of it runs under one `unshare -n` and no tool pays for that.
import { compareWithPeers } from "./one-shot.js";

const [root, rounds, ...peers] = process.argv.slice(2);
console.log(JSON.stringify(compareWithPeers(root, Number(rounds), peers)));
