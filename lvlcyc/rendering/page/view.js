// The 3-D view. It draws only when something changes.

function decode(text, Type) {
  const raw = atob(text);
  const bytes = new Uint8Array(raw.length);
  for (let k = 0; k < raw.length; k++) bytes[k] = raw.charCodeAt(k);
  return new Type(bytes.buffer);
}

function cornersOf(cycles) {
  const parts = cycles.map((cycle) => decode(cycle.corners, Int16Array));
  const corners = new Float32Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (corners.set(part, at), at + part.length), 0);
  return corners.map((value) => value / 32767);
}

function matte(settings) {
  return new THREE.MeshPhongMaterial({ side: THREE.DoubleSide, shininess: 20, ...settings });
}

// One plain buffer: instancing is very slow where WebGL runs in software.
function tubes(corners, radius, color) {
  const count = corners.length / 6;
  const sides = count > 3000 ? 3 : 8;
  const [position, normal] = [0, 1].map(() => new Float32Array(6 * sides * count));
  const index = new Uint32Array(6 * sides * count);
  const [from, to, along, spoke, point] = Array.from({ length: 5 }, () => new THREE.Vector3());
  for (let k = 0; k < count; k++) {
    along.subVectors(to.fromArray(corners, 6 * k + 3), from.fromArray(corners, 6 * k)).normalize();
    from.addScaledVector(along, -0.4 * radius); // the overlap closes the joints
    to.addScaledVector(along, 0.4 * radius);
    spoke.set(1, 2, 3).cross(along).normalize();
    for (let side = 0; side < sides; side++) {
      const [here, next] = [2 * (sides * k + side), 2 * (sides * k + ((side + 1) % sides))];
      [from, to].forEach((end, j) => {
        point.copy(end).addScaledVector(spoke, radius).toArray(position, 3 * (here + j));
        spoke.toArray(normal, 3 * (here + j));
      });
      index.set([here, next, next + 1, here, next + 1, here + 1], 3 * here);
      spoke.applyAxisAngle(along, (2 * Math.PI) / sides);
    }
  }
  const geometry = new THREE.BufferGeometry().setIndex(new THREE.BufferAttribute(index, 1));
  geometry.setAttribute("position", new THREE.BufferAttribute(position, 3));
  geometry.setAttribute("normal", new THREE.BufferAttribute(normal, 3));
  return new THREE.Mesh(geometry, new THREE.MeshLambertMaterial({ color }));
}

function shell(corners, opacity, color) {
  const geometry = new THREE.BufferGeometry();
  geometry.setAttribute("position", new THREE.BufferAttribute(corners, 3));
  const solid = opacity === 1;
  return new THREE.Mesh(
    geometry,
    matte({ color, opacity, flatShading: true, transparent: !solid, depthWrite: solid }),
  );
}

function surface(mesh) {
  const geometry = new THREE.BufferGeometry();
  geometry.setAttribute("position", new THREE.BufferAttribute(decode(mesh.points, Float32Array), 3));
  geometry.setAttribute("color", new THREE.BufferAttribute(decode(mesh.colours, Uint8Array), 3, true));
  geometry.setIndex(new THREE.BufferAttribute(decode(mesh.triangles, Uint32Array), 1));
  // Flat shading needs no consistent winding, which real meshes often lack.
  return new THREE.Mesh(geometry, matte({ vertexColors: true, flatShading: true }));
}

function drawsInSoftware() {
  const context = document.createElement("canvas").getContext("webgl");
  const info = context?.getExtension("WEBGL_debug_renderer_info");
  return /swiftshader|llvmpipe/i.test(info && context.getParameter(info.UNMASKED_RENDERER_WEBGL));
}

function createView(element, data) {
  // Without a graphics card, antialiasing nearly halves the frame rate.
  const renderer = new THREE.WebGLRenderer({ antialias: !drawsInSoftware() });
  renderer.setPixelRatio(Math.min(window.devicePixelRatio, 2));
  element.append(renderer.domElement);
  const scene = new THREE.Scene();
  scene.background = new THREE.Color("white");
  const camera = new THREE.PerspectiveCamera(25, 1, 0.02, 100);
  camera.position.z = 4.3;
  const lamp = new THREE.DirectionalLight("white", 0.6);
  lamp.position.set(-2, 3, 0);
  camera.add(lamp);
  scene.add(camera, new THREE.AmbientLight("white", 0.48));
  const mesh = data.mesh && surface(data.mesh);
  if (mesh) scene.add(mesh);

  const controls = new THREE.TrackballControls(camera, renderer.domElement);
  Object.assign(controls, { rotateSpeed: 3, staticMoving: true });
  let stale = true;
  controls.addEventListener("change", () => (stale = true));
  new ResizeObserver(() => {
    renderer.setSize(element.clientWidth, element.clientHeight);
    camera.aspect = element.clientWidth / element.clientHeight;
    camera.zoom = Math.min(1, camera.aspect);
    camera.updateProjectionMatrix();
    controls.handleResize();
    stale = true;
  }).observe(element);
  renderer.setAnimationLoop(() => {
    controls.update();
    if (stale) renderer.render(scene, camera);
    stale = false;
  });

  const shown = new Map();
  function show(name, object) {
    const old = shown.get(name);
    if (old) {
      scene.remove(old);
      old.geometry.dispose();
      old.material.dispose();
    }
    shown.set(name, object);
    if (object) scene.add(object);
    stale = true;
  }

  return {
    showCycle(interval, step) {
      const corners = cornersOf([interval.cycles[step]]);
      const draw = data.dim === 1 ? tubes : shell;
      show("cycle", draw(corners, data.dim === 1 ? data.radius : 1, interval.colour));
    },
    showInterval(interval, withOthers) {
      // An even sample keeps hundreds of cycles from painting the mesh over.
      const stride = Math.ceil(interval.cycles.length / (data.dim === 1 ? 32 : 4));
      const corners = cornersOf(interval.cycles.filter((_, k) => k % stride === 0));
      const draw = data.dim === 1 ? tubes : shell;
      const strength = data.dim === 1 ? 0.35 * data.radius : 0.1;
      show("others", withOthers && draw(corners, strength, interval.colour));
      interval.ends.forEach((centre, k) => {
        const geometry = new THREE.SphereGeometry(1.8 * data.radius).translate(...centre);
        show(k, new THREE.Mesh(geometry, matte({ color: data.marker })));
      });
    },
    setGlass(on) {
      if (!mesh) return;
      const opacity = data.dim === 1 ? 0.4 : 0.15;
      Object.assign(mesh.material, { transparent: on, opacity: on ? opacity : 1, depthWrite: !on });
      mesh.material.needsUpdate = stale = true;
    },
  };
}
