# Workers only: bring your own Temporal service and bucket. Edit this file, and see docs/pool.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - workers.yaml

# Set newName to where you pushed the image of deploy/Dockerfile. Give each build a tag of its own, and never move one.
images:
  - name: rfstrack
    newName: rfstrack
    newTag: v0.0.0

configMapGenerator:
  - name: rfstrack
    literals:
      - TEMPORAL_ADDRESS=temporal-frontend.temporal:7233
      - TEMPORAL_NAMESPACE=rfstrack
      - RFSTRACK_STORE=s3://my-bucket/rfstrack
      - AWS_REGION=us-east-1

# Copy secrets.env.example to secrets.env, which git ignores.
secretGenerator:
  - name: rfstrack
    envs:
      - secrets.env
