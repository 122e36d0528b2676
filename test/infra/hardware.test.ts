import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { configOf } from '../../infra/config.js';
import { flat, synthesise, templateOf } from '../support/aws/template.js';

const { all, functions } = synthesise();
const holders = (action: string) =>
  functions
    .filter(({ statements }) => statements.some(({ Action }: any) => [Action].flat().includes(action)))
    .map(({ name }) => name)
    .sort();
const resourcesIn = (region: string, type: string) =>
  Object.values<any>(JSON.parse(readFileSync(templateOf(`Groundstate-braket-${region}`), 'utf8')).Resources).filter(
    ({ Type }) => Type === type,
  );

it('is switched off unless a monthly limit is set', () => {
  expect(configOf({})).toMatchObject({ monthlyLimitUsd: 0, braketRegions: [] });
  expect(() => configOf({ braketRegions: 'eu-west-3' })).toThrow(/braketRegions\[0\]: "eu-west-3" is not offered/);
});

it('lets the API and schedules quote, and only the device function buy', () => {
  expect([holders('braket:GetDevice'), holders('secretsmanager:GetSecretValue')]).toEqual([
    ['api', 'backtest-schedule', 'device'],
    ['api', 'backtest-schedule', 'device'],
  ]);
  expect(holders('braket:CreateQuantumTask')).toEqual(['device']);
});

it('gives each Braket region the bucket that the functions name, and forwards its events home', () => {
  const pattern = flat(functions.find(({ name }) => name === 'device').Environment.Variables.GROUNDSTATE_BRAKET_BUCKET);
  const names = ['us-east-1', 'eu-north-1'].map((region) => [
    flat(resourcesIn(region, 'AWS::S3::Bucket')[0].Properties.BucketName),
    pattern.replace('{region}', region),
  ]);
  for (const [made, named] of names) expect(made).toBe(named);
  const [{ Properties: forward }] = resourcesIn('eu-north-1', 'AWS::Events::Rule');
  expect(flat(forward.Targets[0].Arn)).toMatch(/:events:us-east-1:.*:event-bus\/default$/);
  expect(all('Events::Rule').map(({ EventPattern }) => EventPattern)).toContainEqual(forward.EventPattern);
  expect(resourcesIn('us-east-1', 'AWS::Events::Rule')).toEqual([]);
});
