import fc from "fast-check";

/** Files in which `key` is `old` between « and ». `partial` ones cannot hold every string. */
export const SAMPLES = [
  ...["«old»", "«'old'»", '«"old"»'].flatMap((value) => [
    { name: "a.yml", text: `# key: no\nouter:\n  key: ${value}  # note\nnext: kept\n` },
    { name: "a.yml", text: `outer: { key: ${value}, other: [] }\r\nnext: kept` },
    { name: ".env", text: `# key=no\nexport key=${value} # note\nnext=kept\n` },
    { name: "a.sh", text: `true; key=${value}; next=kept\n` },
    { name: "php.ini", text: `[outer]\nkey = ${value} ; note\nnext = kept\n`, partial: true },
    { name: "a.ini", text: `[outer]\nkey = ${value} ; note\nnext = kept\n`, partial: true },
    { name: "nginx.conf", text: `outer {\n  key ${value}; # note\n}\nnext kept;\n` },
    { name: "redis.conf", text: `key ${value}\nnext kept\n`, partial: true },
  ]),
  ...["«'old'»", '«"old"»'].flatMap((value) => [
    { name: "a.toml", text: `next = "kept"\n[outer]\nkey = ${value} # note\n` },
    { name: "a.php", text: `<?php\nreturn ['key' => ${value}, /* note */ 'next' => 'kept'];\n` },
    { name: "a.py", text: `key = ${value}  # note\nnext = 'kept'\n` },
    { name: "a.js", text: `module.exports = { key: ${value}, next: 'kept' };\n` },
    { name: "a.rb", text: `outer['key'] = ${value} # note\nouter['next'] = 'kept'\n` },
    { name: "a.pl", text: `{ key => ${value}, next => 'kept' };\n` },
    { name: "a.lua", text: `key = ${value} -- note\nnext = 'kept'\n` },
  ]),
  { name: "a.yml", text: "outer:\n  key: «|-\n    old»\n\nnext: kept\n" },
  { name: "a.yml", text: "key: «>-\r\n  old»\r\nnext: kept\r\n" },
  { name: "a.json", text: '{ "key": «"old"», "next": "kept" }' },
  { name: "a.toml", text: 'key = «"""\nold"""»\nnext = "kept"\n' },
  { name: "a.toml", text: "key = «'''old'''»\r\nnext = 'kept'\r\n" },
  { name: "a.php", text: "<?php\n$key = «<<<TEXT\n  old\n  TEXT»;\nreturn ['key' => $key, 'next' => 'kept'];\n" },
  { name: "a.py", text: "key = «'''old'''»\nnext = 'kept'\n" },
  { name: "a.py", text: "key = «r'old'»\nnext = 'kept'\n" },
  { name: "a.js", text: "exports.key = «`old`»\nexports.next = 'kept'\n" },
  { name: "a.exs", text: 'config :outer,\n  key: «"old"»,\n  next: "kept"\n' },
  { name: "a.properties", text: "! note\nkey = «old»\nnext: kept\n" },
  { name: "a.service", text: "[Service]\nkey=«old»\nnext=kept\n", partial: true },
  { name: "a.service", text: '[Service]\nEnvironment="key=«old»" next=kept\n' },
  { name: "a.service", text: "[Service]\nEnvironment=key=«old» next=kept\n" },
  { name: "a.xml", text: "<outer><key>«old»</key><next>kept</next></outer>", partial: true },
  { name: "a.xml", text: "<outer key='«old»'><next>kept</next></outer>", partial: true },
].map((sample) => {
  const [before, value, after] = sample.text.split(/[«»]/);
  return { ...sample, text: before + value + after, before, value, after };
});

const PIECES = [..."ab10 \t\n\r\\'\"`$#;:=%&<>{}[](),|*!?@~-./é東😀\x01\x7f\x85\xa0\u2028"];
const WORDS = ["true", "null", "yes", "007", "1.5", "${a}", "$a", "#{a}", "?>", "*/", "'''", '"""', "\\n", "\\u", "%i"];

/** Strings made of what has a meaning in some syntax. */
export const awkward = fc.string({ unit: fc.constantFrom(...PIECES, ...WORDS), maxLength: 8 });
