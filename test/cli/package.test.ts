import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch, start } from '../support/cli.js';

const INSTALL = ['install', '--prefer-offline', '--no-audit', '--no-fund'];
// Without npm's own variables, which point at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(?!config_(cache|registry|nodedir))/.test(name),
  ),
);

async function succeed(cwd: string, program: string, ...args: string[]) {
  const { code, stdout, stderr } = await start(program, args, { cwd, env }).exited;
  expect(code, `${program} ${args.join(' ')}\n${stderr}`).toBe(0);
  return stdout;
}

/** A new project, beside a repository that holds this tree as it is now. */
function newProject() {
  const folder = scratch();
  const [repository, project] = [join(folder, 'repository'), join(folder, 'project')];
  const files = execFileSync(
    'git',
    ['ls-files', '-z', '--cached', '--others', '--exclude-standard'],
    { encoding: 'utf8' },
  );
  for (const file of files.split('\0')) if (existsSync(file)) cpSync(file, join(repository, file));
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
    ['-c', 'user.name=test', '-c', 'user.email=test@localhost', 'commit', '-qm', 'tree'],
  ]) {
    execFileSync('git', args, { cwd: repository });
  }
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{"type": "module"}');
  return { folder, repository, project };
}

test.runIf(existsSync('.git'))(
  'from a git URL and from npm pack, with no native module, the demo and the library run',
  { timeout: 600_000 },
  async () => {
    const { folder, repository, project } = newProject();
    await succeed(project, 'npm', ...INSTALL, `git+file://${repository}`);
    expect(await succeed(project, 'npx', '--no', 'weft', 'demo', '--seconds', '2')).toContain(
      '4000 samples, 0 lost',
    );
    const installed = join(project, 'node_modules/weft');
    expect(existsSync(join(installed, 'dist/orchestrator/index.d.ts'))).toBe(true);

    const tarball = (
      await succeed(folder, 'npm', 'pack', '--ignore-scripts', '--silent', installed)
    )
      .trim()
      .split('\n')
      .at(-1);
    const bare = join(folder, 'bare');
    mkdirSync(bare);
    writeFileSync(join(bare, 'package.json'), '{"type": "module"}');
    await succeed(
      bare,
      'npm',
      ...INSTALL,
      '--omit=optional',
      '--ignore-scripts',
      join(folder, tarball),
    );
    expect(existsSync(join(bare, 'node_modules/serialport'))).toBe(false);
    expect(await succeed(join(bare, 'node_modules/weft'), 'npm', 'test')).toContain(
      '1 passed, 0 failed',
    );
    const serial = await start('npx', ['--no', 'weft', 'run', '/dev/ttyACM9'], { cwd: bare, env })
      .exited;
    expect([serial.code, serial.stderr]).toEqual([
      1,
      expect.stringContaining('npm install serialport'),
    ]);
    const script =
      "import { Kind } from 'weft/shared'; import { open } from 'weft'; console.log(Kind.Samples, typeof open)";
    expect(await succeed(bare, 'node', '--input-type=module', '-e', script)).toBe('2 function\n');
    expect(readFileSync(join(installed, 'LICENSE'), 'utf8')).toContain('MIT');
  },
);
