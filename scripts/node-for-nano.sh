#!/bin/sh
# Gives a Jetson Nano (JetPack 4.6, glibc 2.27) a Node 20 that brings its own C library, and changes
# nothing else on the system. Docker, which JetPack includes, only fetches the files.
#   sudo sh node-for-nano.sh [PREFIX]
set -eu
prefix=${1:-/opt/weft-node}
tree=$prefix/debian

if [ ! -x "$tree/usr/local/bin/node" ]; then
  container=$(docker create node:20-bookworm-slim)
  mkdir -p "$tree"
  docker export "$container" | tar -x -C "$tree"
  docker rm "$container" >/dev/null
fi

mkdir -p "$prefix/bin"
# Started through the loader, Node would take the loader for itself when it starts another Node.
printf 'process.execPath = "%s/bin/node";\n' "$prefix" >"$prefix/exec-path.cjs"
libraries=$tree/lib/aarch64-linux-gnu:$tree/usr/lib/aarch64-linux-gnu
cat >"$prefix/bin/node" <<WRAPPER
#!/bin/sh
exec ${EMULATOR:-} "$tree/lib/aarch64-linux-gnu/ld-linux-aarch64.so.1" --library-path "$libraries" \\
  "$tree/usr/local/bin/node" --require "$prefix/exec-path.cjs" "\$@"
WRAPPER
chmod +x "$prefix/bin/node"
for tool in npm npx; do
  ln -sf "$tree/usr/local/lib/node_modules/npm/bin/$tool-cli.js" "$prefix/bin/$tool"
done

echo "Node $("$prefix/bin/node" --version) is ready. Put it first on your path:"
echo "  export PATH=$prefix/bin:\$PATH"
