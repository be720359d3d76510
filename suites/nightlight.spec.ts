import { expect, scenario } from 'boardrig';

scenario('the light comes on at dusk', { boards: { uno: 'nightlight' }, needs: ['analog'] }, async ({ boards }) => {
  await boards.uno.pin('A0').drive({ volts: 4 });
  await expect(boards.uno.pin('LED_BUILTIN')).to.become(false, { within: 10 });
  await boards.uno.pin('A0').drive({ volts: 1 });
  await expect(boards.uno.pin('LED_BUILTIN')).to.become(true, { within: 10 });
});
